//SQUARE  JOB (1),'A JOB'
//STEP    EXEC FORTGCLG
//FORT.SYSIN DD *
C     oldiron: --model s370
    1 READ (5,2,END=3) N
      N = N*N
      WRITE (6,2) N
      GO TO 1
    2 FORMAT (I4)
    3 STOP
      END
/*
//GO.SYSIN DD *
   3
  12
/*
//
