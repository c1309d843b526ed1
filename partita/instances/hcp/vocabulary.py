"""What people call the columns of a card sort, and of tables that are none. The patterns match `worded` names."""

import re

_KEY = r"(id|identifier|no|nr|num|number|index|code|key)"
_WHO = (
    r"(individual|person|participant|subject|user|respondent|assessor|judge|panell?ist|sorter|consumer|rater|tester"
    r"|taster|student|informant|volunteer|teilnehmer|proband|participante|sujet|juge)"
)
_WHAT = r"(card|object|item|product|stimulus|stimuli|sample|term|word|karte|carte|tarjeta|produit)"
_HEAP = r"(pile|category|cluster|group|stack|heap|bucket|kategorie|gruppe|stapel|catégorie|groupe|categoría|grupo)"

PERSON = re.compile(rf"{_WHO}s?( ?({_KEY}|name))?")
OBJECT = re.compile(rf"{_WHAT}s?( ?({_KEY}|label|name|title|text))?")
PILE = re.compile(rf"{_HEAP}( ?({_KEY}|label|name|title))?")
KEY = re.compile(rf"(.* )?{_KEY}|(full )?name|e ?mail( address)?|login|session|who|pid|uid|uuid")
"""A column that may tell people apart, and may as well number the rows."""
UNNAMED = re.compile(r"column 1|unnamed 0|")

A_PERSON = re.compile(rf"{_WHO} ?\d+")
AN_OBJECT = re.compile(rf"{_WHAT} ?\d+")
PERSON_CODE = re.compile(r"(p|pp|s|subj|j|u|r|resp|id) ?\d+")
"""Such as P01 or S7. Products and samples are sometimes numbered so too."""

FACT = re.compile(
    r"age( group| range| years)?|gender|sex|e ?mail( address)?|(first |last |full )?name|country|city|region"
    r"|zip( code)?|language|education|occupation|job( title)?|role|income|salary|spend|segment|experience"
    r"|condition|device|browser|ip( address)?|status|complete(d)?|finished|progress|clusters"
    r"|(start|end|entry|finish|recorded) ?(date|time)|date|timestamp|started( at)?"
    r"|(time( taken| spent)?|duration)( in)?( s| sec| seconds| min| minutes| ms| mm ss)?"
    r"|seconds|minutes|(remark|note|comment)s?"
)
"""What is known about a person."""
REMARK = re.compile(r"(card )?(remark|note|comment|description|image|url)s?")
CUSTOMER = re.compile(rf"(customer|client|account|store|shop)s?( ?({_KEY}|name))?")
AMOUNT = re.compile(
    r"(.* )?(rating|score|liking|stars|rank|value|amount|quantity|qty|volume|sales|price|count|frequency|percent"
    r"|similarity|dissimilarity|distance|agreement)"
)

UNSORTED = re.compile(
    r"(un|not )(sorted|categori[sz]ed|assigned|grouped|placed|classified)( cards| items)?|no (category|group)"
)
"""The pile in which a tool lists the cards that a person did not touch."""
UNSURE = re.compile(r"(i )?(don ?t|do not) know|not sure|unsure|no idea|unknown|skip(ped)?|discard(ed)?|left ?overs?")
ANSWER = re.compile(
    r"(strongly |somewhat |very |slightly )?((dis)?agree|(dis)?satisfied|(un)?likely|(un)?important)|neutral|neither .*"
)
"""A step of a rating scale."""
