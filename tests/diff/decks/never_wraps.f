C     THE LOOP ENDS ONLY WHERE THE COUNT GOES NEGATIVE SOON.
      N = 0
      I = 1
   10 N = N + 1
C     BLAME word-size
      I = I + 1000000
      IF (I .GT. 0) GO TO 10
      PRINT 1
    1 FORMAT (5H DONE)
      END
