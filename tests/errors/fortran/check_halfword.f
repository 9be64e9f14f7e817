C     oldiron: --check --model s370
      INTEGER*2 K
      K = -32768
      K = 32767
      K = K + 1
      END
