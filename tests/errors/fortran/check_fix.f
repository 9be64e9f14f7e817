C     oldiron: --check
      X = -1.E20
      I = X
      END
