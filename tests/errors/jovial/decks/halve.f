      SUBROUTINE HALVE(X, N)
      N = X/2
      END
