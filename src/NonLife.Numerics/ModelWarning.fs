namespace NonLife

open System.ComponentModel
open System.Text.Json
open System.Text.Json.Serialization

/// Writes a warning's kind by its name, as the command does. It is public for the serialisers that the compiler generates.
[<Sealed; EditorBrowsable(EditorBrowsableState.Never)>]
type WarningKindConverter() =
    inherit JsonStringEnumConverter<WarningKind>(JsonNamingPolicy.CamelCase)

/// Why a result deserves a second look.
and [<JsonConverter(typeof<WarningKindConverter>)>] WarningKind =
    /// The search ended before it met its test.
    | NotConverged = 0
    /// A parameter runs to the edge of its range, or the data leave it open.
    | BoundaryEstimate = 1
    /// A covariate all but rules a component in or out, so its coefficient has no finite estimate.
    | Separation = 2
    /// Fits that collapse on tied values were set aside.
    | Spike = 3
    /// A component of the fit is very narrow.
    | NarrowComponent = 4
    /// A component lies almost wholly where nothing can be observed.
    | HiddenComponent = 5
    /// The model makes some row very unlikely to have been observed at all.
    | ImprobableWindow = 6
    /// One row carries much of a total.
    | DominantRow = 7
    /// A figure rests on the model's shape beyond the range of the data.
    | Extrapolation = 8
    /// A mean does not exist.
    | InfiniteMean = 9
    /// The best choice lies at the end of the range that was searched.
    | EndOfSearch = 10
    /// A goodness-of-fit test or a back-test rejects the model.
    | PoorFit = 11
    /// Rows were left out.
    | RowsLeftOut = 12
    /// The input is valid, but may not mean what was intended.
    | DoubtfulInput = 13
    /// A term of the contract is also a covariate, so its effect mixes cause with selection.
    | Confounding = 14
    /// A figure could not be computed, and is left empty.
    | Undefined = 15
    /// Rounding to a grid, or too few scenarios, leaves a figure rough.
    | Imprecise = 16
    /// A series is correlated over time, where the method takes it not to be.
    | Autocorrelation = 17
    /// An estimate was no valid matrix, and the nearest valid one took its place.
    | Repaired = 18
    /// A family of your own is no distribution at the estimate, so the likelihood and all that follows from it may be wrong.
    | NotADistribution = 19

/// A doubt about a result.
type ModelWarning =
    {
        /// What kind of doubt it is, for a program to act on.
        Kind: WarningKind
        /// What was found and what follows from it, for a person.
        Message: string
    }

    override warning.ToString() : string = warning.Message
