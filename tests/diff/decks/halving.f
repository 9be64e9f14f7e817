C     THE LOOP ENDS WHEN THE NUMBER UNDERFLOWS.
      X = 1.0
      N = 0
C     BLAME float-range
   10 X = X/2.0
      N = N + 1
      IF (X .GT. 0.0) GO TO 10
      WRITE (6,2) N
    2 FORMAT (1X,I22)
      END
