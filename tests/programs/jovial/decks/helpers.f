      SUBROUTINE REPORT(N, X, NAME, LIST)
      DIMENSION LIST(2,2)
      WRITE (6,1) N, X, NAME, LIST(2,1)
    1 FORMAT (1X, I3, F6.2, 1X, A6, I3)
      END
      INTEGER FUNCTION TRIPLE(N)
      TRIPLE = 3*N
      N = 0
      END
      SUBROUTINE HALVE(X, N, *)
      X = X/2
      N = 9
      IF (X .LT. 1.0) RETURN 1
      END
      SUBROUTINE BACK
      DIMENSION K(3)
      DATA K /1, 2, 3/
      CALL SUM(K, 3, J)
      X = AREA(1.5)
      WRITE (6,1) J, X
    1 FORMAT (1X, I3, F6.2)
      END
