      SUBROUTINE GRIPE (N)
      CALL SYSTEM (51,5H NO N)
      N = 1
      END
