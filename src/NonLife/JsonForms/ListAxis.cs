using System.Collections;

namespace NonLife.JsonForms;

/// <summary>Names the entries of a list. Without labels they are numbered from 1.</summary>
/// <param name="Heading">What an entry stands for, such as "Level".</param>
internal sealed record ListAxis(string Heading)
{
    /// <summary>For entries that are only counted.</summary>
    public static ListAxis Position { get; } = new("No.");

    /// <summary>A text, number or date for each entry.</summary>
    public IEnumerable? Labels { get; init; }

    /// <summary>
    /// The key of another list, in the same object or else at the top of the document, whose items are the labels. An object stands for its
    /// first value. So each segment's triangle can have that segment's origins.
    /// </summary>
    public string? Along { get; init; }

    /// <summary>Whether the list may be shorter than its labels, as the factors are than the ages.</summary>
    public bool MayEndEarly { get; init; }

    /// <summary>Whether the items' lists of figures are too long to stand beside their other columns.</summary>
    public bool HasOwnSheet { get; init; }
}
