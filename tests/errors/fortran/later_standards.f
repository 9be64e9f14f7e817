      IMPLICIT NONE
      CHARACTER*8 NAME
      PARAMETER (N=5)
      REAL :: X
      DIMENSION A(0:5), B(2)
      DIMENSION C(*)
      SAVE
      OPEN (UNIT=1)
      IF (X .GT. 0.) THEN
      ELSE
      END IF
      DO I = 1, 2
      END DO
      DO WHILE (X .GT. 0.)
      DO 1 I = 2, 1, -1
    1 WRITE (*,*) X
      WRITE (6,'(I2)') I
      READ (5,2,IOSTAT=I) X
      IF (X == 1.) STOP
      X = 1. ! A COMMENT
      PRINT *, X
    2 FORMAT (F5.0)
      END
