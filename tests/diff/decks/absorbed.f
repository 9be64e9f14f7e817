C     A SMALL TERM IS LOST BESIDE A LARGE ONE. THE TENTH IS INNOCENT.
      T = 0.1
      BIG = 2.**30
      ONE = 1.
C     BLAME float-precision
      S = BIG + ONE
      D = S - BIG
      W = T*D
      PRINT 1, T, W
    1 FORMAT (1X,2F8.3)
      END
