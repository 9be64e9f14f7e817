C     ONLY ONES' COMPLEMENT HAS A NEGATIVE ZERO.
      X = 0.7
C     BLAME signed-zero
      J = -0
      K = J
      L = ISIGN(5, K)
      PRINT 1, X, L
    1 FORMAT (1X,F5.1,I4)
      END
