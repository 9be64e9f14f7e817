C     SCRATCH FILES: UNFORMATTED RECORDS, POSITIONING, MARKS, BUFFERS.
      PROGRAM TAPES (INPUT, OUTPUT, TAPE1, TAPE2=TAPE1, TAPE3,
     +               TAPE9=OUTPUT, TAPE8=INPUT)
      DIMENSION A(4), B(10)
      DOUBLE PRECISION D
      COMPLEX C
      DATA A /1.5, 2.5, 3.5, 4HTEXT/
      WRITE (1) 7, A
      D = 1.D0/1024.D0
      C = (1., -1.)
      WRITE (1) D, C
      ENDFILE 1
      WRITE (1, 10) 99
   10 FORMAT (I3)
      REWIND 2
      D = 0.
      C = 0.
      READ (2) I, (B(J), J = 1, 4)
      READ (1)
      BACKSPACE 1
      READ (1) D, C
      WRITE (9, 20) I, (B(J), J = 1, 4), D, C
   20 FORMAT (1X,I1,3F4.1,1X,A4,D14.7,2F5.1)
      READ (1) I
      IF (EOF, 1) 30, 90
   30 READ (1, 10) J
      IF (EOF(1)) 90, 40
   40 WRITE (9, 50) I, J
   50 FORMAT (1X,3I4)
      BUFFER OUT (3, 1) (A(1), A(3))
      IF (UNIT(3)) 55, 90, 90
   55 REWIND 3
      BUFFER IN (3, 1) (B(5), B(10))
      IF (UNIT(3)) 60, 90, 90
   60 WRITE (9, 20) LENGTH(3), B(5), B(7), B(8), A(4)
      BUFFER IN (3, 1) (B(1), B(10))
      IF (UNIT(3)) 90, 70, 90
C     THE CARDS: ONE READ TWICE, THEN A MARK, THEN ONE MORE.
   70 READ (8, 10) I
      BACKSPACE 8
      READ 75, J
   75 FORMAT (2X,I1)
      READ 10, K
      IF (EOF(8)) 80, 90
   80 READ 10, K
      PRINT 50, I, J, K
      STOP
   90 PRINT 95
   95 FORMAT (6H WRONG)
      END
