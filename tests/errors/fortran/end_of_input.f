      READ 1, I
    1 FORMAT (I4)
      END
