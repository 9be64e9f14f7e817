C     oldiron: --interpret
      N = 20000000
      PRINT 1, N*N
    1 FORMAT (I20)
      END
