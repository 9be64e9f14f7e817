      NAMELIST /IN/ ALPHA
      READ (5, IN)
      END
