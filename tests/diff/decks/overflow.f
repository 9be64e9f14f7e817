C     THE FACTORIAL IS TOO LARGE FOR THE GE-635.
      F = 1.
      DO 10 I = 1, 40
C     BLAME float-range
      F = F*FLOAT(I)
   10 CONTINUE
      PRINT 1, F
    1 FORMAT (1X,E12.3)
      END
