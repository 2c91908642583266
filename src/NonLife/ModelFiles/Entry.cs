using System.Text.Json;
using NonLife.Data;

namespace NonLife.ModelFiles;

/// <summary>A value of hand-written JSON that knows its place, so that every fault names its key.</summary>
internal sealed record Entry(JsonElement Element, string Source, string Key)
{
    public static Entry Parse(string json, string source)
    {
        try
        {
            return new(Json.Parse(json), source, "");
        }
        catch (JsonException error)
        {
            throw new InputException(
                $"{source}, line {error.LineNumber + 1}: this is not JSON. Look for a missing comma, quotation mark or bracket, a separator in a number, or nesting more than {Limits.JsonDepth} deep."
            );
        }
    }

    public bool IsText => Element.ValueKind == JsonValueKind.String;

    public bool IsList => Element.ValueKind == JsonValueKind.Array;

    public bool IsObject => Element.ValueKind == JsonValueKind.Object;

    public double Number =>
        Element.ValueKind == JsonValueKind.Number && Element.TryGetDouble(out var value) && double.IsFinite(value)
            ? value
            : throw Error("must be a number, without quotation marks.");

    /// <summary>An amount, or the word "unlimited".</summary>
    public double Limit =>
        IsText && Text.Equals("unlimited", StringComparison.OrdinalIgnoreCase) ? double.PositiveInfinity
        : IsText ? throw Error("must be a number, or \"unlimited\".")
        : Number;

    public int Whole =>
        Number is var value && double.IsInteger(value) && Math.Abs(value) <= int.MaxValue
            ? (int)value
            : throw Error("must be a whole number.");

    public string Text => IsText ? Element.GetString()! : throw Error("must be a text in quotation marks.");

    public bool Switch =>
        Element.ValueKind is JsonValueKind.True or JsonValueKind.False
            ? Element.GetBoolean()
            : throw Error("must be true or false.");

    public Entry[] Items =>
        IsList
            ? [.. Element.EnumerateArray().Select((item, k) => new Entry(item, Source, $"{Key}[{k}]"))]
            : throw Error("must be a list in square brackets.");

    public double[] Numbers => Array.ConvertAll(Items, item => item.Number);

    /// <summary>The members of an object whose keys are names that the user chose.</summary>
    public IEnumerable<(string Name, Entry Value)> Members => Properties.Select(property => (property.Name, EntryOf(property)));

    public Entry this[string name] =>
        Find(name) ?? throw Null(name)?.Error("is null, and needs a value.") ?? Error($"needs the key {Wording.Quote(name)}.");

    private bool IsNull => Element.ValueKind == JsonValueKind.Null;

    private IEnumerable<JsonProperty> Properties =>
        Element.ValueKind == JsonValueKind.Object
            ? Element.EnumerateObject()
            : throw Error("must be an object in curly brackets.");

    /// <summary>The value of a key, unless it is absent or null.</summary>
    public Entry? Find(string name) => Named(name).FirstOrDefault(entry => !entry.IsNull);

    /// <summary>The key, if it is there and null.</summary>
    public Entry? Null(string name) => Named(name).FirstOrDefault(entry => entry.IsNull);

    /// <summary>Names the nulls at any depth. Each counts as a key that is left out, though it may stand for a figure that was lost.</summary>
    public ModelWarning[] NullWarnings() =>
        Nulls().Select(entry => Wording.Quote(entry.Key)).ToArray() is [_, ..] keys
            ?
            [
                new(
                    WarningKind.DoubtfulInput,
                    $"{Source} has null for {Wording.Count(keys.Length, "key")}: {string.Join(", ", keys.Take(10))}. Each takes its default, as if it were left out. If a figure is missing, fill it in."
                ),
            ]
            : [];

    /// <summary>The object, which may have no other keys than these, and none twice.</summary>
    public Entry Only(params IEnumerable<string> names)
    {
        HashSet<string> seen = [];
        foreach (var name in Properties.Select(property => property.Name))
        {
            var known = names.FirstOrDefault(own => Same(own, name));
            if (known is null || !seen.Add(known))
            {
                throw (this with { Key = Child(name) }).Error(
                    known is null ? $"is unknown. The nearest are {Wording.Nearest(name, names)}." : "is given twice."
                );
            }
        }

        return this;
    }

    /// <summary>Which of the words the text is.</summary>
    public string OneOf(params IEnumerable<string> words) =>
        words.FirstOrDefault(word => Same(word, Text))
        ?? throw Error($"cannot be {Wording.Quote(Text)}. The nearest are {Wording.Nearest(Text, words)}.");

    public T Choice<T>()
        where T : struct, Enum =>
        Enum.Parse<T>(
            OneOf(Enum.GetNames<T>().Select(JsonNamingPolicy.KebabCaseLower.ConvertName))
                .Replace("-", "", StringComparison.Ordinal),
            ignoreCase: true
        );

    /// <summary>Builds something from the value. A fault that does not name this file yet gets its key.</summary>
    public T Build<T>(Func<T> build)
    {
        try
        {
            return build();
        }
        catch (InputException error) when (!error.Message.StartsWith(Source, StringComparison.Ordinal))
        {
            throw Error($"is invalid. {error.Message}");
        }
    }

    public InputException Error(string problem) =>
        new($"{Source}: {(Key == "" ? "the file" : $"the key {Wording.Quote(Key)}")} {problem}") { Column = Key };

    /// <summary>Case, hyphens and underscores make no difference.</summary>
    private static bool Same(string left, string right) =>
        left.Where(letter => letter is not ('-' or '_'))
            .Select(char.ToUpperInvariant)
            .SequenceEqual(right.Where(letter => letter is not ('-' or '_')).Select(char.ToUpperInvariant));

    private IEnumerable<Entry> Named(string name) => Properties.Where(property => Same(property.Name, name)).Select(EntryOf);

    private IEnumerable<Entry> Nulls() =>
        IsNull ? [this]
        : IsList ? Items.SelectMany(item => item.Nulls())
        : Element.ValueKind == JsonValueKind.Object ? Properties.SelectMany(property => EntryOf(property).Nulls())
        : [];

    private Entry EntryOf(JsonProperty property) => new(property.Value, Source, Child(property.Name));

    private string Child(string name) => Key == "" ? name : $"{Key}.{name}";
}
