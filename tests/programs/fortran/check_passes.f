C     oldiron: --check
C     NOTHING HERE IS AN ERROR: A DUMMY OF (1), TEXT AS AN ARGUMENT, AN
C     UNSET ARGUMENT THAT IS ONLY SET, AND ONE SUBSCRIPT FOR TWO.
      EXTERNAL FILL
      DIMENSION M(2,3)
      COMMON /C/ K, L
      DATA K /4/
      CALL APPLY (FILL,M,N)
      CALL SHOW (4HSEEN,M(6)+N**2+K)
      PRINT 1, M, 2**(N+1), -N*N
    1 FORMAT (1X,8I4)
      END
      SUBROUTINE APPLY (S,M,N)
      CALL S (M,N)
      END
      SUBROUTINE FILL (M,N)
      DIMENSION M(1)
      DO 1 N = 1, 6
    1 M(N) = N
      N = 6
      END
      SUBROUTINE SHOW (TEXT,N)
      PRINT 1, TEXT, N
    1 FORMAT (1X,A4,I3)
      END
