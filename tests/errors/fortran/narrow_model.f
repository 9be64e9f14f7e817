C     oldiron: --model s370
      I = 2147483648
      J = -2147483648
      K = 777777777777B
      L = 5HWORDS
      END
