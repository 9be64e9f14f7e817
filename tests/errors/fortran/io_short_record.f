      WRITE (1) 1, 2
      REWIND 1
      READ (1) I, J, K
      END
