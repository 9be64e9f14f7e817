C     A CHARACTER'S CODE IS USED AS A NUMBER.
C     BLAME character-set
      K = 1RA
      N = 2*K
      PRINT 1, N
    1 FORMAT (1X,I6)
      END
