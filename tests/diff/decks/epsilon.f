C     THE COUNT DEPENDS ON THE BRANCH, AND THE BRANCH ON THE SUM.
      EPS = 1.
      N = 0
   10 EPS = EPS/2.
      N = N + 1
C     BLAME float-precision
      T = 1. + EPS
      IF (T .GT. 1.) GO TO 10
      PRINT 1, N
    1 FORMAT (1X,I5)
      END
