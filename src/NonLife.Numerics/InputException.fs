namespace NonLife

open System
open System.Globalization

/// <summary>Bad input: a file, a cell, an option or a parameter. The message names the cause and the place.</summary>
/// <param name="message">The cause, the place and the remedy, in words.</param>
[<Sealed>]
type InputException(message: string) =
    inherit Exception(message)

    /// The offending row, counted from 1 without the header.
    member val Row = Nullable<int>() with get, set

    /// The offending column.
    member val Column: string | null = null with get, set

    /// The offending value, as text.
    member val Value: string | null = null with get, set

    /// The name of the option that is at fault, or that would settle the matter.
    member val Setting: string | null = null with get, set

    /// What is wrong with the value, for a caller that can name its place better.
    member val internal Problem: string | null = null with get, set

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

    let fail (message: string) : 'T = raise (InputException message)

    let failSetting (setting: string) (message: string) : 'T =
        raise (InputException(message, Setting = setting))

    /// The index counts from 0; the message and the exception count rows from 1.
    let failAt (index: int) (column: string) (value: float) (problem: string) : 'T =
        let message = $"Row {index + 1}, column '{column}': {show value} {problem}."
        raise (InputException(message, Row = Nullable(index + 1), Column = column, Value = show value, Problem = problem))

    /// The same for a value that is no number.
    let failRow (index: int) (column: string) (problem: string) : 'T =
        let message = $"Row {index + 1}, column '{column}': the value {problem}."
        raise (InputException(message, Row = Nullable(index + 1), Column = column, Problem = problem))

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

    /// Raises for the first value of a column that fails the test.
    let checkEach (column: string) (isValid: float -> bool) (problem: string) (values: float[]) : unit =
        for index in 0 .. values.Length - 1 do
            if not (isValid values[index]) then
                failAt index column values[index] problem

    let checkLevel (level: float) : unit =
        if not (level > 0.0 && level < 1.0) then
            failSetting "Levels" $"A level must lie strictly between 0 and 1, but is {show level}."
