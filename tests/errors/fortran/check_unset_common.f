C     oldiron: --check --model s370
      INTEGER*2 SET, UNSET
      COMMON /C/ SET, UNSET
      DATA SET /1/
      WRITE (6,1) SET
      WRITE (6,1) UNSET
    1 FORMAT (I2)
      END
