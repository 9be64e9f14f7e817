C     oldiron: --model s370
C     NAMELIST WITH AMPERSANDS, ERR= AND END=, AND DIRECT ACCESS.
      DIMENSION K(10)
      COMMON NEXT
      NAMELIST /SET/ N, X
      DEFINE FILE 8(5,2,U,NEXT), 9(3,10,L,LINE)
      READ (5,SET)
      READ (5,1,ERR=10,END=99) J
      STOP
   10 READ (5,1,END=20) (K(I),I=1,10)
      STOP
   20 WRITE (6,2) N, I, K(2), X
      NEXT = 1
      DO 30 I = 1, 4
   30 CALL STORE (I)
      READ (8'2) I, J
      WRITE (6,2) I, J, NEXT
      FIND (8'4)
      WRITE (9'2,1) 77
      READ (9'LINE-1,1) J
      WRITE (6,2) NEXT, LINE, J
    1 FORMAT (I3)
    2 FORMAT (1X,3I3,F4.1)
   99 STOP
      END
      SUBROUTINE STORE (I)
      COMMON NEXT
      WRITE (8'NEXT) I, I*I
      RETURN
      END
