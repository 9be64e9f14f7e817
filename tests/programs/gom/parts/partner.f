      INTEGER FUNCTION ISUM(K, N)
      DIMENSION K(N)
      COMMON /BOTH/ MORE
      ISUM = MORE
      DO 1 I = 1, N
    1 ISUM = ISUM + K(I)
      RETURN
      END
      FUNCTION TWICE(F, X)
      TWICE = F(F(X))
      RETURN
      END
      SUBROUTINE LEAVE(N, *)
      COMMON /BOTH/ MORE
      EXTERNAL SQRT
      CALL REFUSE(SQRT, 6.25, &1, &2)
    1 STOP
    2 MORE = 20
      RETURN N
      END
