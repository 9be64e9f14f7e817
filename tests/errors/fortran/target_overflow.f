C     oldiron: --target ge635
      DOUBLE PRECISION D
      D = 2
      X = 1.E30
      PRINT 1, D
      X = X*X
    1 FORMAT (F5.1)
      END
