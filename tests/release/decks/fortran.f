C     A REMARK
      READ 10, N, M
   10 FORMAT (I3,I2)
      N = N*6 +
     1    M
      PRINT 20, N
   20 FORMAT (1X,I2)
      END
