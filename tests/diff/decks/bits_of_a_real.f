C     A REAL'S BITS ARE TESTED AS AN INTEGER.
      EQUIVALENCE (X,K)
      X = 1.0
C     BLAME layout
      IF (K .GT. 2000000000) N = 1
      WRITE (6,2) N
    2 FORMAT (1X,I22)
      END
