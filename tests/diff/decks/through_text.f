C     THE WRAPPED VALUE IS MADE TEXT AND A NUMBER AGAIN.
      DIMENSION B(4)
      I = 99999
C     BLAME word-size
      J = I*I
      ENCODE (12,1,B) J
      DECODE (12,1,B) K
      WRITE (6,1) K
    1 FORMAT (I12)
      END
