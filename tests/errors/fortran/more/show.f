      SUBROUTINE SHOW
      COMMON /C/ I, J
      PRINT 1, I
      PRINT 1, J
    1 FORMAT (I2)
      END
