      INTEGER HALF
      N = HALF(1.0)
      END
