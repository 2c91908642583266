using System.Globalization;
using System.Text.RegularExpressions;

namespace NonLife.Data;

/// <summary>A formula's text, read from left to right in names, numbers and signs.</summary>
internal sealed partial class FormulaText(string text)
{
    private readonly Dictionary<string, string> spellings = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>The place of the next character, counted from 0.</summary>
    public int Position { get; set; }

    public string Since(int start) => text[start..Position];

    public string Name()
    {
        var isQuoted = Accept('`');
        var start = Position;
        while (Position < text.Length && (isQuoted ? text[Position] != '`' : IsOfName(text[Position])))
        {
            Position++;
        }

        var name = Position > start ? Since(start) : throw Error("expected the name of a column");
        if (isQuoted)
        {
            Expect('`', "a backtick is never closed");
        }

        return name;
    }

    /// <summary>Names match whatever their case, so each is kept as first written.</summary>
    public string Spelling(string name) => spellings.TryAdd(name, name) ? name : spellings[name];

    /// <summary>Reads a name if it is followed by one of these signs, which is not read.</summary>
    public string? NameBefore(params ReadOnlySpan<char> signs)
    {
        var start = Position;
        if (
            Peek() is { } first
            && (first == '`' || IsOfName(first))
            && Name() is var name
            && Peek() is { } next
            && signs.Contains(next)
        )
        {
            return name;
        }

        Position = start;
        return null;
    }

    /// <summary>Reads a number without a sign, if one is next.</summary>
    public double? Number()
    {
        Peek();
        var match = Numeral().Match(text, Position);
        Position += match.Length;
        return match.Success ? double.Parse(match.Value, CultureInfo.InvariantCulture) : null;
    }

    /// <summary>Reads a text in quotation marks of either kind, if one is next.</summary>
    public string? Quoted()
    {
        if (Peek() is not (('"' or '\'') and var mark))
        {
            return null;
        }

        var (start, end) = (Position + 1, text.IndexOf(mark, Position + 1));
        Position = end >= 0 ? end + 1 : throw Error("a quotation mark is never closed");
        return text[start..end];
    }

    public char? Peek()
    {
        while (Position < text.Length && char.IsWhiteSpace(text[Position]))
        {
            Position++;
        }

        return Position < text.Length ? text[Position] : null;
    }

    public bool Accept(char sign)
    {
        var isNext = Peek() == sign;
        Position += isNext ? 1 : 0;
        return isNext;
    }

    /// <summary>Reads the first of the signs that is next, if any is.</summary>
    public string? AcceptAny(params string[] signs)
    {
        Peek();
        var found = Array.Find(signs, sign => text.AsSpan(Position).StartsWith(sign, StringComparison.OrdinalIgnoreCase));
        Position += found?.Length ?? 0;
        return found;
    }

    public void Expect(char sign, string problem)
    {
        if (!Accept(sign))
        {
            throw Error(problem);
        }
    }

    public InputException Error(string problem) =>
        new($"The formula {Wording.Quote(text)}, at character {Position + 1}: {problem}.") { Setting = "Formula", Value = text };

    private static bool IsOfName(char letter) => char.IsLetterOrDigit(letter) || letter is '_' or '.';

    /// <summary>A name may begin with digits, as 2nd_driver does.</summary>
    [GeneratedRegex(@"\G(?>([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?)(?![\w.])")]
    private static partial Regex Numeral();
}
