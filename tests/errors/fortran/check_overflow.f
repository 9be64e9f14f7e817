C     oldiron: --check --model s370
      N = 1
      DO 1 I = 1, 13
    1 N = N*I
      END
