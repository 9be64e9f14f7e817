C     oldiron: --asa
      PROGRAM P
      DOUBLE D
      DIMENSION A(2,2)
      EQUIVALENCE (A,B)
      DATA A /4*(0.)/
*     ANOTHER KIND OF COMMENT
      I = J = 7B $ X = I + 1.
      IF (.T.) 1, 1
    1 K = A(I/J) .AND. 1HA
      IF ((1.,2.)) 3, 3, 3
    3 PRINT 2, SHIFT(K,1)
    2 FORMAT (T2,O20,*.*)
      SEVENCH = A(1,2*J-13)
      END
