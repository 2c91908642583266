namespace NonLife.Statistics

open System
open System.Collections.Generic
open NonLife.Numerics

/// A family in the role of a regression. Margins.Of makes one from any IFamily, so new code has no need to implement it.
type IMarginFamily =
    /// Identifies the family in options and model files.
    abstract Name: string
    /// The values that it describes.
    abstract Support: Support
    /// Its linear predictors, in the order of every list of their values.
    abstract Parts: IReadOnlyList<MarginPart>
    /// The distribution of a row with these linear predictors. Without extra zeros and ones its mean must be exp of the part Mean,
    /// which already holds the log of any exposure. With a and b the exps of the parts Zero and One, an extra zero must have the
    /// probability a / (1 + a + b), and an extra one b / (1 + a + b).
    abstract Create: linear: IReadOnlyList<float> -> IMarginDistribution

/// Takes an IMarginFamily that was written for release 0.1 to the one family contract.
[<RequireQualifiedAccess>]
module internal ReleasedMargin =
    /// The family whose parameters are the linear predictors.
    let adapt (margin: IMarginFamily) : IFamily =
        let parameters =
            [| for part in margin.Parts -> Parameter.Signed(string part, -infinity, infinity) |]

        { new IFamily with
            member _.Name = margin.Name
            member _.Parameters = Immutable.freeze parameters

            member _.Start(_, _) =
                Array.zeroCreate<float> parameters.Length

            member _.Create linear =
                MarginDistribution.adapt margin.Support (margin.Create linear)
          interface IFreeFamily with
              member _.AtFree linear =
                  MarginDistribution.adapt margin.Support (margin.Create(ArraySegment linear)) }
