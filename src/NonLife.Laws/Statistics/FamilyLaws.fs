/// The laws of a family of positive amounts.
module internal NonLife.Laws.FamilyLaws

open System
open System.Collections.Generic
open NonLife.Numerics
open NonLife.Statistics

/// A start's values, with each shape moved within its range.
let around (parameters: IReadOnlyList<Parameter>) (start: IReadOnlyList<float>) : Draw<float[]> =
    Seq.zip parameters start
    |> Draw.collectToList (fun (parameter, value) ->
        let inside (own: float) =
            Math.Clamp(own, parameter.Minimum, parameter.Maximum)

        if parameter.Role = ParameterRole.Shape then
            logBetween (inside (0.6 * value)) (inside (1.6 * value))
        else
            Draw.constant value)
    |> Draw.map Array.ofList

/// Parameters of a member whose log has about a mean in the range.
let parameters (family: IFamily) (lowest: float) (highest: float) : Draw<float[]> =
    Draw.zip (between lowest highest) (logBetween 0.3 1.5) |> Draw.bind (family.Start >> around family.Parameters)

/// The parameters of the same amounts in a unit that makes them c times as large.
let scaled (c: float) (family: IFamily) (values: seq<float>) : float[] =
    [| for parameter, value in Seq.zip family.Parameters values ->
           match parameter.Role with
           | ParameterRole.Scale -> c * value
           | ParameterRole.LogScale -> log c + value
           | _ -> value |]

let private kernelsAt (family: IScoredFamily) (values: float[]) (y: float) : float[] =
    let points, run = Array.create 8 y, 8 * (values.Length + 1)
    let logs, all = Array.map log points, Array.zeroCreate (3 * run)
    family.LogDensities(values, ReadOnlySpan points, ReadOnlySpan logs, Span(all, 0, run))
    family.LogTails(values, ReadOnlySpan points, ReadOnlySpan logs, Span(all, run, run), Span(all, 2 * run, run))
    all

let ofFamily (family: IFamily) : Law list =
    let members = parameters family -5.0 15.0

    let withLevel =
        Draw.oneof [ logBetween 1e-12 0.5; logBetween 1e-9 0.5 |> Draw.map ((-) 1.0) ]
        |> Draw.map2 (fun values level -> {| Parameters = values; Level = level |}) members

    [ Naming.lawOf (fun (own: IFamily) -> own.Name) (_.Parameters >> Seq.map _.Name) Families.BuiltIn family

      law
          "a start is a valid member, on the scale that was asked for"
          (Draw.map2
              (fun mean deviation -> {| LogMean = mean; LogDeviation = deviation |})
              (between -5.0 15.0)
              (logBetween 0.05 3.0))
          (fun case ->
              let values = family.Start(case.LogMean, case.LogDeviation)
              Family.check family values

              absolute
                  (3.0 + 3.0 * case.LogDeviation)
                  "the log of its median"
                  case.LogMean
                  (log (Distribution.quantile (family.Create values) 0.5)))

      law
          "the tails add up to 1, are ordered and are never NaN, however far out"
          (Draw.map2
              (fun values y -> {| Parameters = values; Y = y |})
              members
              (Draw.oneof [ logBetween 1e-5 1e9; logBetween 1e-250 1e250 ]))
          (fun case ->
              let own, y = family.Create case.Parameters, case.Y
              absolute 1e-12 "log (F + S)" 0.0 (LogSpace.add (own.LogCdf y) (own.LogSurvival y))
              Require.isLessThanOrEqual (own.LogSurvival(2.0 * y)) (own.LogSurvival y) "log S at twice y"
              Require.isLessThan (own.LogDensity y) infinity "log f"
              Require.equal [ own.LogCdf 0.0; own.LogSurvival 0.0 ] [ -infinity; 0.0 ] "log F and log S at 0"
              Require.equal [ own.LogCdf infinity; own.LogSurvival infinity ] [ 0.0; -infinity ] "log F and log S at infinity")

      law "a quantile has its level in both tails" withLevel (fun case ->
          let own = family.Create case.Parameters
          let y = Distribution.quantile own case.Level
          near 1e-10 "log F" (log case.Level) (own.LogCdf y)
          near 1e-10 "log S" (log (1.0 - case.Level)) (own.LogSurvival y))

      law "the density is the slope of the distribution function" withLevel (fun case ->
          let own = family.Create case.Parameters
          let y = Distribution.quantile own case.Level
          let mass = Distribution.logProbability own (y * (1.0 - 1e-5)) (y * (1.0 + 1e-5))
          absolute 1e-6 "log f" (mass - log (2e-5 * y)) (own.LogDensity y))

      if family.Parameters |> Seq.exists (fun own -> own.Role <> ParameterRole.Shape) then
          law
              "the scales, and they alone, carry the unit"
              (withLevel |> Draw.extend (logBetween 1e-3 1e3) (fun case c -> {| case with Factor = c |}))
              (fun case ->
                  let own, larger =
                      family.Create case.Parameters, family.Create(scaled case.Factor family case.Parameters)

                  let y = Distribution.quantile own case.Level
                  near 1e-8 "log F at the scaled amount" (own.LogCdf y) (larger.LogCdf(case.Factor * y)))

      match family with
      | :? IScoredFamily as scored ->
          law "the vector kernels and their derivatives match differences of the scalar functions" withLevel (fun case ->
              let y = Distribution.quantile (family.Create case.Parameters) case.Level

              each
                  (near 1e-6)
                  "kernel"
                  (kernelsAt (Kernels.differenced true family) case.Parameters y)
                  (kernelsAt scored case.Parameters y))
      | _ -> () ]
