C     TWO HALFWORDS FILL ONE WORD ON THE SYSTEM/370 ONLY.
      INTEGER*2 H(4)
      DIMENSION K(4)
      EQUIVALENCE (H, K)
      K(1) = 3
      K(2) = 4
C     BLAME layout
      N = H(2)
      PRINT 1, N
    1 FORMAT (1X,I5)
      END
