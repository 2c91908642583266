namespace NonLife.Models.Triangles

open NonLife
open NonLife.Statistics

/// How the ultimates are estimated.
[<RequireQualifiedAccess>]
type Method =
    /// The latest amounts times their factors.
    | ChainLadder
    /// The latest amounts, plus what is still to develop of the premium at this loss ratio.
    | BornhuetterFerguson of lossRatio: float
    /// The same at the loss ratio that the triangle shows.
    | CapeCod

/// How the range is estimated.
[<RequireQualifiedAccess>]
type Range =
    /// With factors that drift with the calendar.
    | Calibrated
    /// A lognormal with Mack's standard error.
    | Mack
    /// The over-dispersed Poisson bootstrap, with so many runs from this seed.
    | Bootstrap of runs: int * seed: int

/// What a reserve is told besides its triangle. TriangleOptions.defaults is one, and the other functions of that module change it.
[<NoComparison>]
type TriangleOptions =
    internal
        { Selections: Selections
          Method: Method
          Range: Range
          Premiums: float[] option
          Paid: Triangle option
          Discount: DiscountCurve }

/// Makes the options of a triangle's reserve.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module TriangleOptions =
    /// The plain chain ladder with the calibrated range, and no discount.
    let defaults: TriangleOptions =
        { Selections = Selections.none
          Method = Method.ChainLadder
          Range = Range.Calibrated
          Premiums = None
          Paid = None
          Discount = DiscountCurve.Flat 0.0 }

    /// With the actuary's own factors, exclusions or tail.
    let withSelections (selections: Selections) (options: TriangleOptions) : TriangleOptions =
        { options with Selections = selections }

    /// With another method. All but the chain ladder need premiums.
    let withMethod (method: Method) (options: TriangleOptions) : TriangleOptions =
        match method with
        | Method.BornhuetterFerguson ratio when not (ratio >= 0.0 && ratio < infinity) ->
            Input.failSetting "LossRatio" $"The loss ratio must be finite and from 0 up, but is {Input.show ratio}."
        | _ -> { options with Method = method }

    /// With another range.
    let withRange (range: Range) (options: TriangleOptions) : TriangleOptions = { options with Range = range }

    /// With each origin's premium, or any other measure of its exposure.
    let withPremiums (premiums: seq<float>) (options: TriangleOptions) : TriangleOptions =
        { options with Premiums = Some(Array.ofSeq premiums) }

    /// With the payments behind an incurred triangle, in a triangle of the same shape. The reserve is then the ultimate less what is paid,
    /// and is spread by the paid pattern.
    let withPaid (paid: Triangle) (options: TriangleOptions) : TriangleOptions = { options with Paid = Some paid }

    /// With the cash flows discounted.
    let withDiscount (curve: DiscountCurve) (options: TriangleOptions) : TriangleOptions = { options with Discount = curve }
