C     oldiron: --check more/show.f
C     THE INITIAL VALUE SURVIVES, THOUGH A LATER FILE HAS THE BLOCK TOO.
      COMMON /C/ I
      DATA I /7/
      CALL SHOW
      END
