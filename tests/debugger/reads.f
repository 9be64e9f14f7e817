      READ 1, N
    1 FORMAT (I3)
      N = N*N
      END
