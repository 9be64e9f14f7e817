      SUBROUTINE S (D,N,N)
      DIMENSION A(2), A(3), B(N), D(M)
      DIMENSION C(0)
      COMMON P, Q, D /B/ R, P
      EQUIVALENCE (P,R), (A(2),P), (U,V(2))
      DIMENSION E(3), F(3), HUGE(100000,100000)
      EQUIVALENCE (E,F), (E(2),F(3)), (E(I),W)
      REAL*3 G
      ECS FAR
      COMMON /E/ FAR, NEAR
      LOGICAL L
      DATA D /1./, E(9) /1./, L /1./, I /1,2/, J, K /1/
      X = FAR
      CALL S
      END
      SUBROUTINE S
      END
      BLOCK DATA
      X = 1.
      END
