      ASSIGN 1 TO K
    1 GO TO J, (1)
      END
