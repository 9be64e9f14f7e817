C     oldiron: --check more/twice.f
C     ONLY THE SECOND CALLER HAS DECLARED THE FUNCTION WRONGLY.
      INTEGER TWICE
      CALL OTHER (TWICE(2))
      END
      SUBROUTINE OTHER (N)
      X = TWICE(N)
      END
