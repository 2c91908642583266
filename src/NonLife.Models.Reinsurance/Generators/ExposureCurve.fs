namespace NonLife.Models.Reinsurance

open System
open System.Collections.Generic
open NonLife
open NonLife.Numerics

/// An MBBEFD curve (Bernegger 1997). It is written in log b and log gb, since b = 1 lies between two curves in daily use.
[<Sealed>]
type internal Mbbefd(logB: float, logG: float) =
    /// (e^z - 1) / z.
    static let growth (z: float) : float =
        if z = 0.0 then 1.0 else LogSpace.expm1 z / z

    let logGB = logB + logG
    let gap, atOne = LogSpace.expm1 logGB, growth logB
    let mean = atOne / growth logGB

    /// (b^x - 1) / (b - 1).
    let ratio (x: float) : float = x * growth (x * logB) / atOne

    /// 1 + (gb - 1) ratio x, as a sum of positive parts.
    let spread (x: float) : float =
        exp (x * logB) * ratio (1.0 - x) + exp logGB * ratio x

    /// G(upper) - G(lower), without that subtraction.
    let between (lower: float) (upper: float) : float =
        let step = exp (lower * logB) * ratio (upper - lower) / spread lower

        if logGB = 0.0 then step
        elif gap * step < -0.5 then log (spread upper / spread lower) / logGB
        else LogSpace.log1p (gap * step) / logGB

    member _.LogB: float = logB

    member _.WithTotalLoss(chance: float) : Mbbefd =
        Mbbefd(logB, -log(Math.Clamp(chance, 1e-15, 1.0)))

    interface ISeverity with
        member _.Exceedance(x) =
            if x >= 1.0 then 0.0 else exp (x * logB) / spread x

        member _.Layer(lower, upper) =
            mean * between (min lower 1.0) (min upper 1.0)

        member _.Exceeded(chance) =
            if chance <= exp -logG then
                1.0
            else
                let q = (1.0 - chance) / (chance * gap - LogSpace.expm1 logB)
                if logB = 0.0 then q else LogSpace.log1p (LogSpace.expm1 logB * q) / logB

/// The law of a loss as a share of its sum insured: an MBBEFD curve, or a table.
[<Sealed>]
type ExposureCurve private (law: ISeverity, totalLoss: float) =
    let mean = law.Layer(0.0, 1.0)

    /// The curve of these parameters: b above 0, and g from 1.
    static member Mbbefd(b: float, g: float) : ExposureCurve =
        if not (b >= 1e-9 && b <= 1e9 && g >= 1.0 && g <= 1e15) then
            Input.fail
                $"An MBBEFD curve needs b from 1e-9 to 1e9 and g from 1 to 1e15, but has {Input.show b} and {Input.show g}."

        ExposureCurve(Mbbefd(log b, log g), exp -(log g))

    /// Swiss Re's curve of this c, from 0 to 10. Their four named ones are 1.5, 2, 3 and 4, and Lloyd's is 5.
    static member SwissRe(c: float) : ExposureCurve =
        if not (c >= 0.0 && c <= 10.0) then
            Input.fail $"A Swiss Re curve has c from 0 to 10, and not {Input.show c}."

        let logG = c * (0.78 + 0.12 * c)
        ExposureCurve(Mbbefd(3.1 - 0.15 * c * (1.0 + c), logG), exp -logG)

    /// The curve that runs straight from (0, 0) through these shares of the expected loss, at these rising shares of the sum insured.
    /// Both lists end at 1, and the curve must be concave. A calibration does not move it.
    static member Tabulated(ratios: IReadOnlyList<float>, shares: IReadOnlyList<float>) : ExposureCurve =
        if ratios.Count <> shares.Count || ratios.Count = 0 then
            Input.fail "A curve needs one or more ratios, and a share for each."

        for name, last in [ "ratios", Seq.last ratios; "shares", Seq.last shares ] do
            if last <> 1.0 then
                Input.fail $"The {name} must end at 1, and not at {Input.show last}."

        // A table may well list its origin, and reach 1 before the sum insured.
        let points =
            Seq.zip ratios shares |> Array.ofSeq |> Array.skipWhile ((=) (0.0, 0.0))

        let last = points |> Array.findIndexBack (fun (_, share) -> share = 1.0)

        let flat =
            points[.. last - 1] |> Array.rev |> Array.takeWhile (fun (_, share) -> share = 1.0)

        let amounts, levels = Array.unzip points[.. last - flat.Length]

        let falling =
            points |> Array.pairwise |> Array.tryFind (fun ((lower, _), (upper, _)) -> not (upper > lower))

        for ratio in Option.toList (StraightPieces(amounts, levels).FirstFault |> Option.orElse (Option.map (snd >> fst) falling)) do
            Input.fail
                $"A curve must be concave: its ratios rise, and its shares rise ever more slowly. This one does not at the ratio {Input.show ratio}."

        let law: ISeverity =
            StraightPieces(amounts, levels |> Array.map (fun share -> share * amounts[0] / levels[0]))

        ExposureCurve(law, law.Exceedance(Math.BitDecrement 1.0))

    /// The mean loss, as a share of the sum insured.
    member _.Mean: float = mean

    /// The probability of a total loss, which for an MBBEFD curve is 1 / g.
    member _.TotalLossProbability: float = totalLoss

    /// G: the share of the expected loss that lies under this share of the sum insured.
    member _.Share(x: float) : float =
        if x >= 1.0 then 1.0 else law.Layer(0.0, x) / mean

    /// The chance that a loss passes this share of the sum insured.
    member _.Survival(x: float) : float = law.Exceedance x

    member internal _.Law: ISeverity = law

    interface ISeverity with
        member _.Exceedance(x) = law.Exceedance x
        member _.Layer(lower, upper) = law.Layer(lower, upper)
        member _.Exceeded(chance) = law.Exceeded chance
