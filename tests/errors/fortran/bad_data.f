      READ (5,1) I
      PRINT 1, I
      READ (5,1) I
    1 FORMAT (I4)
      END
