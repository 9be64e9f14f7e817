      READ (3, 10) I
   10 FORMAT (I5)
      END
