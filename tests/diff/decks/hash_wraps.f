C     A HASH OVERFLOWS 32 BITS. THE MEAN DIFFERS TOO, BUT NOT AS PRINTED.
      DIMENSION KEY(8)
      DATA KEY /3, 1, 4, 1, 5, 9, 2, 6/
      WASTE = 65536*65536
      H = 0.
      K = 7
      DO 10 I = 1, 8
      H = H + FLOAT(KEY(I))/7.
C     BLAME word-size
      K = K*31
      K = K + KEY(I)
   10 CONTINUE
      L = MOD(K, 1000)
      PRINT 1, H, L
    1 FORMAT (1X,F8.2,I8)
      END
