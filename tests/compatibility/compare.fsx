// Checks that each JSON file in one folder has its keys, and its values, in the file of that name in another.
open System.IO
open System.Text.Json
open System.Text.RegularExpressions

/// A search stops within 1e-5 standard errors of its top, and a standard error rests on finite differences.
let tolerance (path: string) =
    if Regex.IsMatch(path, "error", RegexOptions.IgnoreCase) then 2e-3 else 1e-4

/// Results that CHANGELOG.md names as changed. Their keys must stay all the same.
let changed = Regex @"candidates\[0\]\.starts$"

/// A standard error of `mixture fit`, or of JointMixture.Fit behind it, is raised to the sandwich estimate, and never lowered.
let mayRise = Regex @"mixture-fit.*standardError$|\.Joint\[.*StandardError$"

/// A long-tail calibration ends in a further step, and the burning cost takes index clauses. The prior prices must stay.
let recalibrated =
    Regex
        @"^long-tail .*\.(parts\[\d+\]\.(burningCost|atMode|predictive|paymentPattern)|features\[\d+\]\.(posterior|trend)\.|rounds|covariance|coverAdjustments|statistics\[\d+\]\..*\.(calibrated|prior|position))"

/// In a severity, checks by figure take the place of the warning that the residuals fail. Both are of the kind poorFit.
let withoutPoorFit (name: string) (text: string) =
    let result = Nodes.JsonNode.Parse text

    if name.Contains "severity-fit" then
        for k in result["warningKinds"].AsArray().Count - 1 .. -1 .. 0 do
            if string (result["warningKinds"][k]) = "poorFit" then
                result["warningKinds"].AsArray().RemoveAt k
                result["warnings"].AsArray().RemoveAt k

    result.ToJsonString()

let finding (warning: JsonElement) = warning.GetString().Split(". ")[0]

let rec differences (path: string) (released: JsonElement) (present: JsonElement) =
    match released.ValueKind, present.ValueKind with
    | JsonValueKind.Object, JsonValueKind.Object ->
        [ for property in released.EnumerateObject() do
              match present.TryGetProperty property.Name with
              | true, value -> yield! differences $"{path}.{property.Name}" property.Value value
              | _ -> $"{path}.{property.Name} is gone" ]
    | JsonValueKind.Array, JsonValueKind.Array when released.GetArrayLength() = present.GetArrayLength() ->
        Seq.zip (released.EnumerateArray()) (present.EnumerateArray())
        |> Seq.mapi (fun k (before, after) -> differences $"{path}[{k}]" before after)
        |> List.concat
    | JsonValueKind.Number, JsonValueKind.Number when
        changed.IsMatch path
        || recalibrated.IsMatch path
        || (mayRise.IsMatch path && present.GetDouble() > released.GetDouble())
        || abs (released.GetDouble() - present.GetDouble()) <= tolerance path * max 0.01 (abs (released.GetDouble()))
        ->
        []
    | JsonValueKind.Array, JsonValueKind.Array when recalibrated.IsMatch path && path.EndsWith "paymentPattern" -> []
    // A calibrated price's standard error holds the calibration's noise, also where the price is exact.
    | JsonValueKind.Null, JsonValueKind.Number when Regex.IsMatch(path, @"treaty-rate.*(atMode|predictive)\.standardError$") -> []
    // The IBNR has a distribution without a bootstrap.
    | JsonValueKind.Null, JsonValueKind.Object when path.Contains "ibnr" && path.EndsWith ".distribution" -> []
    // A warning's kind is the promise, and its words may improve.
    | JsonValueKind.String, JsonValueKind.String when path.EndsWith ".message" -> []
    // Where a warning has no kind, its first sentence says what is wrong, and the rest is advice.
    | JsonValueKind.String, JsonValueKind.String when
        Regex.IsMatch(path, @"warnings\[\d+\]$") && finding released = finding present
        ->
        []
    | _ when released.GetRawText() = present.GetRawText() -> []
    | _ -> [ $"{path} was {released.GetRawText()}, and is {present.GetRawText()}" ]

let read (path: string) =
    JsonDocument.Parse(withoutPoorFit (Path.GetFileName path) (File.ReadAllText path)).RootElement

let files = Directory.GetFiles(fsi.CommandLineArgs[1], "*.json") |> Array.sort

let found =
    [ for file in files do
          let name = Path.GetFileName file

          let label =
              if File.ReadAllText(file).Contains "\"paidLag\"," then $"long-tail {name}" else name

          yield! List.truncate 10 (differences label (read file) (read (Path.Combine(fsi.CommandLineArgs[2], name)))) ]

List.iter (eprintfn "%s") found
printfn $"{files.Length} results compared with the release's, {found.Length} differences"
exit (if files.Length > 0 && found.IsEmpty then 0 else 1)
