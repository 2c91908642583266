/// Large portfolios that are built by rule.
module NonLife.Benchmarks.CreditBooks

open System.Collections.Immutable
open NonLife.Models.Credit

/// The rule of the reference case benchmark-100k, for any number of obligors and factors.
let ruled (count: int) (factors: Factor list) =
    let column (value: int64 -> float) =
        ImmutableArray.Create<float>(Array.init count (fun row -> value (int64 row + 1L)))

    let sectors = int64 factors.Length

    let weight k i =
        (if i % sectors = k then 0.75 else 0.0) + (if i / sectors % sectors = k then 0.25 else 0.0)

    let loss i =
        float (1_000_000_000L / (100L + 7919L * i % 10007L)) * (float (2L + i % 7L) / 10.0)

    Portfolio.ofColumns
        factors
        (column loss)
        (column (fun i -> float (1L + 31L * i % 101L) / 2500.0))
        [ for k in 0L .. sectors - 1L -> column (weight k) ]
