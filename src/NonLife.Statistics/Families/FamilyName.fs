/// Finds a family from its name, as a flag, a submission or a model file writes it.
[<RequireQualifiedAccess>]
module NonLife.Statistics.FamilyName

open System
open System.Globalization
open NonLife

let private abbreviations: Map<string, string> =
    Map
        [ "nb", "negative-binomial"
          "zero-gamma", "zi-gamma"
          for prefix in [ "zi"; "oi"; "zoi" ] do
              prefix + "p", prefix + "-poisson"
              prefix + "nb", prefix + "-negative-binomial" ]

let rec private plain (families: IFamily list) (name: string) : IFamily option =
    let spelt = name.Replace('_', '-').ToLowerInvariant()

    let inflated () =
        match spelt.Split('-', 2) with
        | [| "zi" | "oi" | "zoi" as prefix; _ |] ->
            plain families name[prefix.Length + 1 ..]
            |> Option.map (fun inner -> Families.Inflated(inner, prefix.Contains 'z', prefix.Contains 'o'))
        | _ -> None

    families
    |> List.tryFind (fun family -> family.Name = name)
    |> Option.orElse (families |> List.tryFind _.Name.Equals(spelt, StringComparison.OrdinalIgnoreCase))
    |> Option.orElseWith (fun () -> abbreviations.TryFind spelt |> Option.bind (plain (List.ofSeq Families.All)))
    |> Option.orElseWith inflated

let private adjusted (family: IFamily) (setting: string) : IFamily =
    match setting.Split('=', StringSplitOptions.TrimEntries) with
    | [| parameter; value |] when value.Equals("covariates", StringComparison.OrdinalIgnoreCase) ->
        Families.WithCovariates(family, parameter)
    | [| key; value |] ->
        match Double.TryParse(value, NumberStyles.Float, CultureInfo.InvariantCulture) with
        | true, power when key.Equals("box-cox", StringComparison.OrdinalIgnoreCase) -> Families.BoxCox(family, power)
        | true, number -> Families.Fixed(family, key, number)
        | _ -> Input.fail $"The {key} of the family '{family.Name}' must be a number, or the word covariates."
    | _ -> Input.fail $"After '{family.Name}:' comes PARAMETER=VALUE, PARAMETER=covariates or box-cox=POWER."

/// The family of this name among one's own and the built-in ones, or null. A setting that does not apply raises.
let internal tryFind (others: seq<IFamily>) (name: string) : IFamily | null =
    let families =
        [ yield! others; yield! Seq.map Wrapped.core others; yield! Families.All ]

    let rec find (text: string) : IFamily option =
        match plain families text, text.LastIndexOf ':' with
        | None, colon when colon > 0 -> find text[.. colon - 1] |> Option.map (fun family -> adjusted family text[colon + 1 ..])
        | found, _ -> found

    Option.toObj (find name)

/// The family of this name, in any case, among one's own and then the built-in ones. "zi-", "oi-" or "zoi-" before a name adds extra
/// zeros, ones or both. Each setting after it is ":PARAMETER=VALUE" to hold a parameter fixed, ":PARAMETER=covariates", or
/// ":box-cox=POWER". The short names nb, zip, oip, zoip, zinb, oinb, zoinb and zero-gamma are known too.
let parse (others: seq<IFamily>) (name: string) : IFamily =
    match tryFind others name with
    | null ->
        let known = String.Join(", ", Seq.append others Families.All |> Seq.map _.Name)
        Input.fail $"The family '{name}' is none of {known}, with or without zi- before it."
    | family -> family

/// Whether release 0.1 could have saved an expert of this family, so that its file keeps format version 1.
let internal isOfFirstRelease (family: IFamily) : bool =
    obj.ReferenceEquals(Wrapped.core family, family)
    && not (family :? IAnchoredFamily)
    && Family.support family <> Support.ZeroOrPositive
    && family.Parameters
       |> Seq.forall (fun parameter -> parameter.Role <= ParameterRole.LogScale && not parameter.HasCovariates)
