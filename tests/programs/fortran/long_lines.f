C     oldiron: --line-length 132
      I = 1                                                                 + 2
      PRINT 1, I
    1 FORMAT (1X,I2)
      END
