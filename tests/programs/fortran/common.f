C     BLANK, NAMED AND NUMBERED COMMON, EQUIVALENCE AND BLOCK DATA.
      COMMON I, J /07/ K(2) // L /B/ D, M
      COMMON /7/ N
      DOUBLE PRECISION D
      DIMENSION IA(2,3), IB(4), IC(3)
      EQUIVALENCE (IA(1,2),IB), (IB(4),IX), (IA(2),IY), (IC,N)
      I = 1 $ J = 2 $ L = 3 $ K(1) = 4 $ K(2) = 5 $ N = 6 $ IC(3) = 7
      CALL SHOW
      DO 1 II = 1, 6
    1 IA(II) = 10*II
      PRINT 2, IB, IX, IY, M, LOCF(M) - LOCF(D)
    2 FORMAT (1X,8I3)
      END
      SUBROUTINE SHOW
      COMMON IALL(3) /7/ KALL(5)
      PRINT 1, IALL, KALL
    1 FORMAT (1X,8I3)
      END
      BLOCK DATA START
      COMMON /B/ IPAD(2), M
      DATA M /99/
      END
