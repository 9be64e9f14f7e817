C     APPENDIX A, 1 TO 13.
      DIMENSION K(2)
      DO 10 I = 1, 2
   10 DO 11 J = 1, 2
   11 CONTINUE
      DO 12 I = -1, N+1
   12 CONTINUE
      DO 13 I = 1, 2.5
   13 CONTINUE
      DO 14 I = 5, 1
   14 CONTINUE
      DO 15 X = 1, 2
   15 CONTINUE
      DO 16 K(1) = 1, 2
      DO 17 I = 1, 2
   17 GO TO 11
      DO 18 I = 1, 2
      DO 19 J = 1, 2
   18 CONTINUE
   19 CONTINUE
      DO 11 I = 1, 2
      DO LAST I = 1, 2
      DO 20 I = 1, 2, 0
   20 CONTINUE
      DO 21 I = 1, N
      I = 2
   21 READ 22, N
      DO 99 I = 1, 2
      PRINT 22, (K(I),I=1,2,0)
   22 FORMAT (I2)
      END
      SUBROUTINE S
      DO 1 I = 1, 2
      ENTRY T
    1 CONTINUE
      END
