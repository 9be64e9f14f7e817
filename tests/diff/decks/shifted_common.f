C     THE TWO VIEWS OF THE BLOCK AGREE ONLY WHERE A HALFWORD IS A WORD.
      INTEGER*2 H
      COMMON /B/ H(2), X(3)
      DO 10 I = 1, 3
   10 X(I) = FLOAT(I)/3.
      CALL SHOW
      END
      SUBROUTINE SHOW
      COMMON /B/ K(2), Y(2)
C     BLAME layout
      Z = Y(1)
      PRINT 1, Z
    1 FORMAT (1X,F6.2)
      END
