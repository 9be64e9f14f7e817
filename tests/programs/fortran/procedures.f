C     STATEMENT FUNCTIONS, FUNCTIONS OF EACH TYPE, EXTERNAL, AND
C     ADJUSTABLE DIMENSIONS.
      EXTERNAL SQRT, HALF
      DIMENSION A(2), M(2,3)
      DOUBLE PRECISION DSUM
      COMPLEX TURN
      LOGICAL ODD, BIG
      DATA A /10.,20./, M /1,2,3,4,5,6/
      F(A) = A*A + OFFSET
      NEAR(X,I) = F(X) + A(I)
      BIG(X) = X .GT. 100.
      LOW(I) = I .AND. 7B
      OFFSET = .5
      PRINT 1, F(3.), APPLY(SQRT,16.), APPLY(HALF,16.), DSUM(1.D0,2.D0)
      PRINT 1, TURN((1.,2.))
      PRINT 2, NEAR(2.,2), LOW(15), LAST(M,2,3), LAST(M(1,2),2,1)
      PRINT 3, ODD(3), BIG(F(10.)), BIG(1.)
      N = 1
      CALL BUMP (N) $ CALL BUMP ((N)) $ CALL BUMP (N+0) $ CALL BUMP (1)
      PRINT 2, N, 1
    1 FORMAT (1X,4F5.1)
    2 FORMAT (1X,4I3)
    3 FORMAT (1X,3L2)
      END
      FUNCTION APPLY (G,X)
      APPLY = AGAIN(G,G(X))
      END
      FUNCTION AGAIN (G,X)
      AGAIN = G(X)
      END
      REAL FUNCTION HALF (X)
      HALF = X/2
      END
      DOUBLE FUNCTION DSUM (A,B)
      DOUBLE A, B
      DSUM = A + B
      END
      COMPLEX FUNCTION TURN (Z)
      COMPLEX Z
      TURN = Z*(0.,1.)
      END
      LOGICAL FUNCTION ODD (N)
      ODD = MOD(N,2) .EQ. 1
      END
      INTEGER FUNCTION LAST (M,I,J)
      DIMENSION M(I,J)
      LAST = M(I,J)
      END
      SUBROUTINE BUMP (N)
      N = N + 1
      END
