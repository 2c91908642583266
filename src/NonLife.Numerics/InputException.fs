namespace NonLife

open System
open System.Collections.Generic
open System.Globalization

/// <summary>Bad input: a file, a cell, an option or a parameter. The message names the cause and the place.</summary>
/// <param name="message">The cause, the place and the remedy, in words.</param>
[<Sealed>]
type InputException(message: string) =
    inherit Exception(message)

    /// The offending row, counted from 1 without the header.
    member val Row = Nullable<int>() with get, set

    /// Every row that has this fault, in order and counted likewise. It is empty if the fault is of no row.
    member val Rows: IReadOnlyList<int> = [||] with get, set

    /// The offending column.
    member val Column: string | null = null with get, set

    /// The offending value, as text.
    member val Value: string | null = null with get, set

    /// The name of the option that is at fault, or that would settle the matter.
    member val Setting: string | null = null with get, set

    /// What is wrong with the value in each of the rows, for a caller that can name their place better.
    member val internal Rule: string | null = null with get, set

    /// What ends that sentence for the first row, and any remedy.
    member val internal Rest: string = "" with get, set

    /// Whether the rows tell something, and so may not be left out as invalid.
    member val internal HasMeaning = false with get, set

    /// The rows of a table that a job could leave out for this fault, if it is such a fault.
    member val internal Invalid: obj | null = null with get, set

/// What is wrong with one row's value.
type internal ValueFault =
    {
        Column: string
        /// None for a value that is no number.
        Value: float option
        /// The words that follow the value, and that hold for every row with this fault: "is negative".
        Rule: string
        /// What ends the sentence for this row, and any remedy, without the last full stop.
        Rest: string
        /// Whether the row tells something that the model cannot take as it stands, so that leaving it out would bias the result.
        HasMeaning: bool
    }

/// Raises InputException in one manner everywhere.
[<RequireQualifiedAccess>]
module internal Input =
    /// A number as messages show it, whatever the locale.
    let show (value: float) : string =
        value.ToString(CultureInfo.InvariantCulture)

    /// An estimate as messages show it: three digits, or a whole number with separators.
    let rough (value: float) : string =
        value.ToString((if abs value >= 100.0 && abs value < 1e15 then "N0" else "g3"), CultureInfo.InvariantCulture)

    let percent (share: float) : string = rough (100.0 * share) + "%"

    /// A share that the user gave, in per cent, with no digit added or lost.
    let percentGiven (share: float) : string =
        show (Math.Round(100.0 * share, 8)) + "%"

    let fail (message: string) : 'T = raise (InputException message)

    let failSetting (setting: string) (message: string) : 'T =
        raise (InputException(message, Setting = setting))

    /// The indices count from 0; the message and the exception count rows from 1.
    let private failRows (indices: int[]) (fault: ValueFault) : 'T =
        let value = Option.map show fault.Value

        let tally =
            if indices.Length > 1 then $" {indices.Length} rows have this fault." else ""

        let message =
            $"""Row {indices[0] + 1}, column '{fault.Column}': {defaultArg value "the value"} {fault.Rule}{fault.Rest}.{tally}"""

        let error =
            InputException(message, Row = Nullable(indices[0] + 1), Column = fault.Column, Rule = fault.Rule, Rest = fault.Rest)

        error.Value <- Option.toObj value
        error.HasMeaning <- fault.HasMeaning
        error.Rows <- Array.map ((+) 1) indices
        raise error

    let failAt (index: int) (column: string) (value: float) (problem: string) : 'T =
        failRows [| index |] { Column = column; Value = Some value; Rule = problem; Rest = ""; HasMeaning = false }

    /// The same for a value that is no number.
    let failRow (index: int) (column: string) (problem: string) : 'T =
        failRows [| index |] { Column = column; Value = None; Rule = problem; Rest = ""; HasMeaning = false }

    /// A row's fault, for checkRows.
    let fault (column: string) (value: float) (rule: string) (rest: string) : ValueFault option =
        Some { Column = column; Value = Some value; Rule = rule; Rest = rest; HasMeaning = false }

    /// The same for a value that is no number.
    let faultIn (column: string) (rule: string) (rest: string) : ValueFault option =
        Some { Column = column; Value = None; Rule = rule; Rest = rest; HasMeaning = false }

    let meaningful (fault: ValueFault) : ValueFault = { fault with HasMeaning = true }

    /// Raises for the first row that has a fault, and names every row that breaks the same rule in the same column.
    let checkRows (count: int) (faultOf: int -> ValueFault option) : unit =
        for index in 0 .. count - 1 do
            match faultOf index with
            | Some first ->
                let isAlike (other: ValueFault) =
                    other.Column = first.Column && other.Rule = first.Rule

                let others =
                    seq { index + 1 .. count - 1 } |> Seq.filter (faultOf >> Option.exists isAlike)

                failRows [| index; yield! others |] first
            | None -> ()

    /// The name completes "The ... must be".
    let private require (isValid: bool) (name: string) (rule: string) (value: float) : unit =
        if not isValid then
            fail $"The {name} must be {rule}, but is {show value}."

    let finite (name: string) (value: float) : unit =
        require (Double.IsFinite value) name "a finite number" value

    let positive (name: string) (value: float) : unit =
        require (value > 0.0 && value < infinity) name "positive and finite" value

    let nonNegative (name: string) (value: float) : unit =
        require (value >= 0.0 && value < infinity) name "finite and from 0 up" value

    let within (name: string) (lower: float) (upper: float) (value: float) : unit =
        if not (value >= lower && value <= upper) then
            require false name $"from {show lower} to {show upper}" value

    let probability (name: string) (value: float) : unit = within name 0.0 1.0 value

    let shares (name: string) (values: float[]) : unit =
        if not (Array.forall (fun value -> value >= 0.0) values && abs (Array.sum values - 1.0) <= 1e-9) then
            fail $"The {name} must be from 0 up and sum to 1. They sum to {show (Array.sum values)}."

    /// Raises for the values of a column that fail the test. A remedy may follow the problem, as a second sentence.
    let checkEach (column: string) (isValid: float -> bool) (problem: string) (values: float[]) : unit =
        if not (Array.forall isValid values) then
            let rule = problem.Split(". ")[0]
            let rest = problem.Substring rule.Length
            checkRows values.Length (fun row -> if isValid values[row] then None else fault column values[row] rule rest)

    /// The same for values that are sound in themselves, and that another choice of model would take.
    let checkSupport (column: string) (isTaken: float -> bool) (problem: string) (values: float[]) : unit =
        try
            checkEach column isTaken problem values
        with :? InputException as error ->
            error.HasMeaning <- true
            reraise ()

    let checkLevel (level: float) : unit =
        if not (level > 0.0 && level < 1.0) then
            failSetting "Levels" $"A level must lie strictly between 0 and 1, but is {show level}."
